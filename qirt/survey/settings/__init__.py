"""What the user said: the survey, its file, its regions' roles and its resolved inputs."""
