"""What each kind of problem is to a user.

`families` holds the descriptions. The other modules are the terms they are written in, and
`report`, which reads a result through them.
"""
