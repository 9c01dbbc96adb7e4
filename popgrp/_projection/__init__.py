"""The main model: a cohort-component projection, from its workbooks to its reports."""
