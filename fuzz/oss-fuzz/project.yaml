# BLANK: the address of this repository, twice, and the e-mail address that gets the reports.
homepage: FILL_IN_REPOSITORY_URL
main_repo: FILL_IN_REPOSITORY_URL
primary_contact: FILL_IN_CONTACT_EMAIL
language: rust
fuzzing_engines:
  - libfuzzer
sanitizers:
  - address
