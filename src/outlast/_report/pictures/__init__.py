"""The pictures of reports, a file for each subject. Each draws on a Matplotlib figure."""
