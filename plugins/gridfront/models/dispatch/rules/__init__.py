"""Rules that only some sites have. Each file holds one kind's keys, form, scoring and words.

They score in numpy and not in the kernels, so a site without them neither runs nor compiles them.
"""
