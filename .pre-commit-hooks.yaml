- id: wcl-fmt
  name: wcl fmt
  description: Lays out WCL files in the canonical form.
  entry: wcl fmt --write
  language: system
  files: \.wcl$
- id: wcl-validate
  name: wcl validate
  description: Evaluates WCL files, and fails if they have errors.
  entry: wcl validate
  language: system
  files: \.wcl$
