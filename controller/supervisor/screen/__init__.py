"""Which readings to believe, and what stands in for the others.

A sound reading passes unchanged and without delay. Each sample gives three views of a channel:

    CLEAN   for the law and for zeroing: no glitch gets through
    JUDGED  for limits: a jump gets through at once, since it may be real
    SEEN    for limits on two twins' difference: a failed twin is hidden, a doubtful one is not
"""
