"""The automatic method against the field's methods, and against its own parts."""
