site_name: bmst-run
site_dir: build/site
strict: true
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
exclude_docs: |
  build/
  __pycache__/
extra_css: [site.css]
hooks:
  - docs/site_hooks.py
markdown_extensions:
  - pymdownx.arithmatex:
      generic: true
  - pymdownx.highlight:
      noclasses: true
  - pymdownx.superfences
  - sane_lists
  - toc:
      permalink: true
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [reference]
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            inherited_members: true
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            line_length: 96
            show_signature_annotations: true
nav:
  - index.md
  - Understand the codes:
      - introduction.md
      - symbols.md
      - specification.md
      - fixed-point.md
      - two-phase.md
      - equations.md
  - Check an implementation:
      - first-verdict.md
      - checking.md
      - own-code.md
      - drawn-streams.md
      - lock-step.md
      - protocol.md
      - vectors.md
      - fuzzing.md
      - approximate.md
      - export.md
      - strength.md
      - mistakes.md
      - case-counts.md
      - export-tables.md
      - examples/c/README.md
      - examples/js/README.md
      - examples/verilog/README.md
  - Verify and design:
      - research.md
      - paper.md
      - proof.md
      - claims.md
      - design.md
      - gap.md
      - signal-sets.md
      - labelings.md
      - basic-codes.md
      - tables.md
      - thresholds.md
      - simulation.md
      - losses.md
  - Decode your own data: [decoding.md]
  - Reference: [api.md, performance.md, limits.md, upgrading.md, architecture.md]
