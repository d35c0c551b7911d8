"""Any file or DataFrame in; named columns with units out. It knows nothing of steel."""
