"""Reading what users type, and finding what is shipped."""
