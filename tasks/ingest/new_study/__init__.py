"""Starting a study: from templates, from an example, or from a plant's own files."""
