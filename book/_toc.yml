format: jb-book
root: index
parts:
<% for caption, names in [
  ("Findings", "errata scorecard error-bars"),
  ("The paper, retold", "introduction optical-dynamics measurement initialisation drift statistical-model estimators hamiltonian conclusions"),
  ("Appendices", "appendix-data appendix-moments appendix-cumulants appendix-mle appendix-bce appendix-priors appendix-bridging appendix-figures"),
  ("Your own counts", "tutorial commands formats api physics readout"),
  ("This build", "provenance")] %>
<% for name in names.split() if exists(name + ".md") %>
<% if loop.first %>
  - caption: << caption >>
    chapters:
<% endif %>
      - file: << name >>
<% endfor %>
<% endfor %>
