"""Files to tables of counts."""
