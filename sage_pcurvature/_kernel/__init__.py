r"""
The compiled path for GF(p)
"""
