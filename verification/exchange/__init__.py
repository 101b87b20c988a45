"""Requirements from CSV, XLSX, Markdown, Doorstop and ReqIF, and back as ReqIF."""
