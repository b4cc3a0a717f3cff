//! Records in, CSV files and the report out.
