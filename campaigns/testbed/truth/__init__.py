"""Where the spacecraft really are, and how they point. Nothing here is shared with `nav`."""
