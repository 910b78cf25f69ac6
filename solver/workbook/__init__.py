"""Files in, typed and validated tables out, driven by the sheets that each planner declares."""
