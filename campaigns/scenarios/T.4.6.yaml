format: 1
extends: visors
title: Float ambiguities only
duration: 3 orbits

navigation:
  settings: {integer_resolution: false}
shadows: null
