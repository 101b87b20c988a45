- id: navrvm-check
  name: navrvm check
  description: Validate the requirements folder.
  entry: navrvm check --quiet
  language: python
  files: '(?i)\.ya?ml$'
  pass_filenames: false
