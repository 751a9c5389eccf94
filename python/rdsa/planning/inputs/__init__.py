"""From a line's settings and files to the parts of a job."""
