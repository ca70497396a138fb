"""The kinds of thing that are operated, a module each. Their twins are in `checks/components`."""
