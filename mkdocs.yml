site_name: Arraysmith
site_dir: resources/arraysmith_resources/manual
# The window opens these pages as files, so they need no server, no search and nothing from the network.
use_directory_urls: false
plugins: []
theme:
  name: readthedocs
  highlightjs: false
  collapse_navigation: true
extra_css: [manual.css]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - installing.md
  - Tutorials:
      - tutorials/sphere.md
      - tutorials/panel.md
      - tutorials/solver.md
      - tutorials/radar.md
      - tutorials/telescope.md
      - tutorials/find.md
  - Using it:
      - window.md
      - scripting.md
      - conventions.md
      - operating.md
      - requirements.md
      - studies.md
      - formats.md
  - The five methods:
      - methods/sphere.md
      - methods/latin.md
      - methods/hadamard.md
      - methods/radial.md
      - methods/two-stage.md
  - Other steps:
      - methods/free.md
      - methods/thinning.md
      - methods/grids.md
      - elements.md
      - coupling.md
      - methods/excitations.md
      - methods/feeds.md
      - power.md
      - radar.md
      - telescopes.md
  - Reference:
      - reference/layouts.md
      - reference/excitations.md
      - reference/feeds.md
      - reference/studies.md
      - reference/options.md
      - reference/python.md
  - How good it is:
      - published-figures.md
      - performance.md
      - architecture.md
