import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from models.insurer_pd import Options, Risk, calibrate
from tests.models.insurer_pd.plain import sample_at, untidy_panel


@pytest.mark.parametrize("risk", Risk)
def test_per_horizon_coefficients_and_clustered_errors(risk):
    panel, dense = untidy_panel(0, firms=800)
    fit = calibrate(panel, risk, Options("per_horizon", horizons=24, prior_sd=np.inf))
    for horizon in (1, 2, 12, 24):
        counted, event = sample_at(panel, risk, horizon)
        family = sm.families.Binomial(sm.families.links.CLogLog())
        model = sm.GLM(event.astype(float), dense[counted], family, offset=np.full(len(event), -np.log(12)))
        clusters = {"groups": panel.firm[counted], "use_correction": False}
        theirs = model.fit(
            model.fit().params, method="newton", tol=1e-12, cov_type="cluster", cov_kwds=clusters
        )
        assert_allclose(fit.coefficients[horizon - 1], theirs.params, rtol=0, atol=1e-6)
        assert_allclose(fit.standard_errors[horizon - 1], theirs.bse, rtol=0, atol=1e-6)
        assert fit.diagnostics[horizon - 1].log_likelihood == pytest.approx(theirs.llf, abs=1e-6)
