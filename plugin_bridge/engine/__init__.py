"""Events in; a picture, readouts and alerts out. It has no socket, file or clock."""
