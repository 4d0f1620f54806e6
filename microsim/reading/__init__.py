"""The one reader for users' files: text, tables, life tables and other tools' results."""
