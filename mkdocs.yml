site_name: goldenhour
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options: {show_root_heading: true, show_root_full_path: false, show_source: false, show_bases: false, heading_level: 3}
hooks: [docs/commands.py]
exclude_docs: "*.py\n__pycache__"
markdown_extensions: [pymdownx.superfences]
validation: {anchors: warn, omitted_files: warn}
nav:
  - index.md
  - Tutorials:
      - tutorials/spreadsheets.md
      - tutorials/incident.md
      - tutorials/service.md
      - tutorials/assess.md
      - tutorials/solver.md
  - How-to guides:
      - how-to/roads.md
      - how-to/cluster.md
      - how-to/upgrade.md
      - how-to/connect.md
  - Reference:
      - reference/commands.md
      - reference/python.md
      - reference/http.md
      - reference/service.md
      - reference/formats.md
      - reference/tables.md
      - reference/reports.md
      - reference/board.md
      - reference/map.md
      - reference/live.md
      - reference/patients.md
      - reference/drills.md
      - reference/studies.md
      - reference/generate.md
      - reference/limits.md
      - reference/benchmarks.md
  - Explanation:
      - explanation/model.md
      - explanation/architecture.md
      - explanation/estimates.md
      - explanation/search.md
      - explanation/bounds.md
      - explanation/methods.md
      - explanation/papers.md
      - explanation/growing-clusters.md
      - explanation/scaling.md
      - explanation/glossary.md
