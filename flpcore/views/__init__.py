"""Plans as sentences, figures, tables and maps, shared by pages and reports."""
