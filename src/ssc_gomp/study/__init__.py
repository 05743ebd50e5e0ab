"""The study: internal code that the workflow calls. It needs the `study` extra."""
