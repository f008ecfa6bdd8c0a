-- The settings that the views across models apply, in one row: [overview], when outlooks lapse, and what
-- counts as a default.
SELECT
    setting('overview.high_pd')::DOUBLE AS high_pd,
    setting('overview.doubled_pd')::DOUBLE AS doubled_pd,
    setting('overview.high_ruin_probability')::DOUBLE AS high_ruin_probability,
    setting('overview.distressed_pd')::DOUBLE AS distressed_pd,
    setting('overview.step_up_npv')::DOUBLE AS step_up_npv,
    setting('overview.low_rating')::VARCHAR AS low_rating,
    setting('overview.event_months')::INTEGER AS event_months,
    setting('overview.min_probability_change')::DOUBLE AS min_probability_change,
    setting('overview.min_relative_change')::DOUBLE AS min_relative_change,
    setting('overview.min_value_change')::DOUBLE AS min_value_change,
    setting('overview.max_result_age_days')::INTEGER AS max_result_age_days,
    setting('overview.max_evidence_age_months')::INTEGER AS max_evidence_age_months,
    setting('overview.max_interval_ratio')::DOUBLE AS max_interval_ratio,
    setting('overview.min_issuers')::DOUBLE AS min_issuers,
    setting('ratings.watch_lapse_months')::INTEGER AS watch_lapse_months,
    setting('ratings.outlook_lapse_months')::INTEGER AS outlook_lapse_months,
    setting('mortality.distressed_exchanges_as_defaults')::BOOLEAN AS distressed_exchanges_as_defaults
