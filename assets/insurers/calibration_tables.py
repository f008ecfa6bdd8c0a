"""What a calibration publishes. In a month without one, these tables are empty."""

from assets.core.columns import count, figure, probability
from assets.insurers.panel_tables import INSURER_PANEL_BOUNDS
from assets.insurers.tables import COVARIATE, HORIZON, SAMPLE_DEFAULTS
from warehouse.table import AS_OF, STATUS, Column, Table

_RISK = Column("risk", "text", "The kind of exit", choices=("default", "other_exit"))

PD_COEFFICIENTS = Table(
    "pd_coefficients",
    "The coefficients of the log forward intensities, per year: in the covariates' own units under the "
    "paper's model, and on the terms in insurer_panel under the robust one.",
    (
        AS_OF,
        _RISK,
        COVARIATE,
        HORIZON,
        figure("coefficient", "The estimate"),
        figure("standard_error", "Its sandwich standard error, clustered by firm"),
        figure("lower_90", "The lower edge of its 90% band"),
        figure("upper_90", "The upper edge of its 90% band"),
        STATUS.but(
            description="'ok'; a caution on the figures ('few_defaults', 'extrapolated', 'carried_forward'); "
            "or why there are none ('no_events', 'not_converged', 'no_history')"
        ),
    ),
    key=("as_of", "risk", "covariate", "horizon_months"),
    partitioning="month",
)

PD_FITS = Table(
    "pd_fits",
    "Convergence diagnostics: a row for each fit, which covers one horizon or, for curves, all of them.",
    (
        AS_OF,
        _RISK,
        HORIZON.but(name="first_horizon_months", description="The first horizon that the fit covers"),
        HORIZON.but(name="last_horizon_months", description="The last horizon that the fit covers"),
        Column("method", "text", "The pd.method used"),
        count("observations", "The (firm-month, horizon) terms of its likelihood"),
        count("events", "The terms that end in this risk's exit"),
        count("iterations", "Newton steps"),
        figure("log_likelihood", "The log-likelihood reached"),
        figure("penalised_log_likelihood", "The same with the prior's term: what the fit maximises"),
        figure("remaining_gain", "What one more Newton step would add to that"),
        figure("smc_gain", "The sampler's polished best particle, less Newton's answer, in the same measure"),
        Column("converged", "boolean", "Whether it reached a finite, unique maximum"),
        STATUS,
        Column("model", "text", "The pd.model used", nullable=True),
        SAMPLE_DEFAULTS,
    ),
    key=("as_of", "risk", "first_horizon_months"),
    partitioning="month",
)

PD_CURVES = Table(
    "pd_curves",
    "The Nelson-Siegel parameters of each coefficient, under the two curve methods. They apply as far as"
    " the data reach; the coefficients are flat beyond.",
    (
        AS_OF,
        _RISK,
        COVARIATE,
        figure("rho0", "The level at an infinite horizon; 0 except for the intercept"),
        figure("rho1", "The weight of L1"),
        figure("rho2", "The weight of L1 − exp(−u)"),
        figure("decay_years", "The decay time d"),
    ),
    key=("as_of", "risk", "covariate"),
    partitioning="month",
)

PD_COVARIATES = Table(
    "pd_covariates",
    "How each covariate was treated in a calibration. Scoring uses the same bounds and median.",
    (
        AS_OF,
        COVARIATE,
        *(INSURER_PANEL_BOUNDS[name] for name in ("floor", "cap", "median")),
        figure("mean", "The mean over the panel, which contributions are measured from"),
        figure("standard_deviation", "The standard deviation over the panel, which scales the prior"),
        STATUS.but(description="'ok', or why it was dropped ('constant', 'missing', 'unproven')"),
        probability("outlier_share", "Under the paper's model, the share of its variance due to its tails"),
    ),
    key=("as_of", "covariate"),
    partitioning="month",
)

PD_SMC_STEPS = Table(
    "pd_smc_steps",
    "Each tempering step of the sequential Monte Carlo sampler.",
    (
        AS_OF,
        _RISK,
        count("step", "The step's number, from 1"),
        probability("temperature", "The power of the likelihood after the step"),
        figure("effective_sample_size", "The effective number of particles before resampling"),
        probability("acceptance_rate", "The share of Metropolis moves accepted"),
        figure("penalised_log_likelihood", "The best that any particle has reached so far"),
    ),
    key=("as_of", "risk", "step"),
    partitioning="month",
)
