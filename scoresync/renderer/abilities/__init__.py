"""What only some types of score can do, one ability to a file.

A renderer claims an ability by naming its protocol as a base class. The rest of scoresync calls the
functions beside the protocol, which guard the call and know what to do for a type that lacks it.
"""
