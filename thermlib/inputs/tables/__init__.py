"""Any file, workbook or DataFrame as a table with a header, and its cells as numbers and dates."""
