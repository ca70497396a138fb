"""The twins of `operation/components`. Each checks its own tables, and enters them in the books."""
