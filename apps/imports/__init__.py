"""Files become records: read, recognise and map, ask, plan, and store all or nothing."""
