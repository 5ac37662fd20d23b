"""What accompanies a public report: its confidential record, and the sheets of individual disclosure."""
