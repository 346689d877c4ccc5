"""Markets as integers: tables, deferred acceptance, the walk and stability."""
