r"""
The mathematics, readable and over any field of characteristic p
"""
