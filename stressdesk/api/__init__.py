"""The functions behind `stressdesk.__all__`. Import them from `stressdesk`."""
