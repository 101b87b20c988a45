format: 1
extends: grace.yaml
title: Free drift
duration: 12 h
