"""Plants and lines by stage, planned with relaxed unit commitment and validated with binary."""
