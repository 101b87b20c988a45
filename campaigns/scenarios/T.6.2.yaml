# One case of the search, before its features are drawn from the envelope.
format: 1
title: Search for a broken requirement
duration: 100 min
settling: 10 min
