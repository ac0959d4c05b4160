"""Every damage mechanism, in the order in which results list them."""

from rbi_calc.probability.cracking.amine import AMINE
from rbi_calc.probability.cracking.carbonate import ACSCC
from rbi_calc.probability.cracking.caustic import CAUSTIC
from rbi_calc.probability.cracking.chloride import CLSCC
from rbi_calc.probability.cracking.hydrofluoric import HIC_HF, HSC_HF
from rbi_calc.probability.cracking.other import OTHER_SCC
from rbi_calc.probability.cracking.polythionic import PASCC
from rbi_calc.probability.cracking.wet_h2s import HIC_H2S, SSC
from rbi_calc.probability.external.chloride_cracking import CUI_CLSCC, EXTERNAL_CLSCC
from rbi_calc.probability.external.corrosion import CUI, EXTERNAL_CORROSION
from rbi_calc.probability.other.brittle import BRITTLE
from rbi_calc.probability.other.embrittlement_885f import EMBRITTLEMENT_885F
from rbi_calc.probability.other.fatigue import FATIGUE
from rbi_calc.probability.other.htha import HTHA
from rbi_calc.probability.other.sigma import SIGMA
from rbi_calc.probability.other.temper import TEMPER
from rbi_calc.probability.thinning.damage_factor import THINNING
from rbi_calc.probability.thinning.liner import LINING

MECHANISMS = {
    mechanism.name: mechanism
    for mechanism in (
        THINNING,
        LINING,
        CAUSTIC,
        AMINE,
        SSC,
        HIC_H2S,
        ACSCC,
        PASCC,
        CLSCC,
        HSC_HF,
        HIC_HF,
        OTHER_SCC,
        EXTERNAL_CORROSION,
        CUI,
        EXTERNAL_CLSCC,
        CUI_CLSCC,
        HTHA,
        BRITTLE,
        TEMPER,
        EMBRITTLEMENT_885F,
        SIGMA,
        FATIGUE,
    )
}
