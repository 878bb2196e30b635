"""A project's functions as drawings, and the edits of a project as a whole."""
