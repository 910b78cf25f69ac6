"""One description of a plan, and its rendering as charts, maps and files."""
