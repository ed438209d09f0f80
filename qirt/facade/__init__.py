"""Work on a finished map: rectifying, thermal bridges, sensor spots."""
