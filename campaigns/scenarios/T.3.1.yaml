format: 1
extends: visors
title: Standby, uncontrolled
duration: 12 h
