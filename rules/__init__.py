"""Exercise packs: data only, one folder an exercise."""
