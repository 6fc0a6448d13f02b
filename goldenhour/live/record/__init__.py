"""What has been reported, in order of time. It knows no travel times and no plan."""
