"""The measures of CoNLL 2018 and PARSEME."""
