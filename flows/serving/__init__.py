"""Running unattended: the server, the deployment and its triggers."""
