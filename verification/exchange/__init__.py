"""Requirements to and from other tools: CSV, XLSX and ReqIF."""
