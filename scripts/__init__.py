"""Development tools. Set-up is in the shell scripts here, and each folder has one other job."""
