"""From records to tables, from tables to runs, and the pages that show them."""
