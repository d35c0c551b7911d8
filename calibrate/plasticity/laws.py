"""Every hardening law that can be fitted, by name."""

from calibrate.plasticity.updated_voce_chaboche import UPDATED_VOCE_CHABOCHE
from calibrate.plasticity.voce_chaboche import VOCE_CHABOCHE

LAWS = {form.name: form for form in (VOCE_CHABOCHE, UPDATED_VOCE_CHABOCHE)}
DEFAULT_LAW = VOCE_CHABOCHE
