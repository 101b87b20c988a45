format: 1
extends: T.2.1
title: Receiver warm start
