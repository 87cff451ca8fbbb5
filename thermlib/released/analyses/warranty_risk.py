from thermlib.campaign.loading import Campaign
from thermlib.life.outcome import Result


def analyze(campaign: Campaign) -> Result:
    return campaign.result("warranty_risk")
