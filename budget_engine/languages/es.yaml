# A certificate's phrases. *x* is italic, ~x~ is a subscript, and the engine fills each {gap}.
format: 1
language: es
phrases:
  # The page
  title: Certificado de calibración
  page: Página {page} de {pages}
  end: Fin del certificado
  draft: BORRADOR
  date_format: d 'de' MMMM 'de' y
  range: "{low} a {high}"
  labelled: "{label}: {text}"
  # The first page
  number: Número de certificado
  order: Pedido
  laboratory: Laboratorio
  item: Objeto
  manufacturer: Fabricante
  model: Modelo
  serial: Número de serie
  condition: Estado en la recepción
  customer: Cliente
  place: Lugar de calibración
  at_laboratory: En el laboratorio
  at_customer: En las instalaciones del cliente
  received: Fecha de recepción
  calibrated: Fecha de calibración
  due: Próxima calibración, a petición del cliente
  performed_by: Realizado por
  issued: Fecha de emisión
  authorised_by: Autorizado por
  signature: Firma
  amendment: Modificación
  replaces: Este certificado sustituye al certificado {certificate}.
  reason: "Motivo: {reason}"
  outcome: Resultado global
  outcome_pass: "Cumple. Resultados evaluados: {count}."
  outcome_other: "{decision} en {some} de {count}: {points}."
  not_judged: "Resultados sin tolerancia: {count}."
  accreditation: Acreditación
  scope: Alcance
  only_the_item: Los resultados se refieren únicamente al objeto calibrado.
  reproduction: Reproducción
  only_in_full: >-
    Sin la aprobación del laboratorio, este certificado solo puede reproducirse íntegramente.
  partly_accredited: >-
    Los resultados marcados con ‡ no están amparados por la acreditación del laboratorio.
  # Headings
  method: Método
  conditions: Condiciones
  traceability: Trazabilidad
  standards: Patrones utilizados
  standard: Patrón
  standard_certificate: Certificado
  standard_due: Vence el
  adjustment: Ajuste
  results: Resultados
  uncertainty: Incertidumbre de medida
  conformity: Conformidad
  remarks: Observaciones
  annex: El anexo contiene el balance de incertidumbre, en inglés.
  # The table of results. \n breaks a head's line.
  point: Punto
  quantity: Magnitud
  reference: "Valor de\nreferencia"
  indication: Indicación
  value: Valor
  error: Error
  correction: Corrección
  expanded: "*U*"
  relative: "*U*\nrelativa"
  interval: "Intervalo de\ncobertura"
  tolerance: Tolerancia
  lower_limit: Límite inferior
  upper_limit: Límite superior
  decision: Decisión
  in_unit: en {unit}
  as_found: Antes del ajuste
  as_left: Después del ajuste
  pass: cumple
  fail: no cumple
  conditional_pass: cumple condicionalmente
  conditional_fail: no cumple condicionalmente
  # Notes under it
  sign: "Convenio de signos: {formula}."
  cmc: >-
    La incertidumbre evaluada es menor que la capacidad de medida y calibración (CMC) del
    laboratorio. En su lugar se declara la CMC, redondeada por exceso; la probabilidad de cobertura
    es entonces mayor.
  not_accredited: Fuera de la acreditación del laboratorio.
  rounded_decision: >-
    La decisión se basa en los valores sin redondear. Los valores impresos darían otra.
  wide_uncertainty: La incertidumbre expandida es mayor que la semianchura de la tolerancia.
  unit_as_written: La unidad es {unit}.
  # The uncertainty
  one_factor: >-
    La incertidumbre expandida *U* es la incertidumbre típica multiplicada por el factor de
    cobertura *k* = {k}, que corresponde a una probabilidad de cobertura del {p} %.
  one_probability: >-
    La incertidumbre expandida *U* es la incertidumbre típica multiplicada por el factor de
    cobertura *k* de su fila, que corresponde a una probabilidad de cobertura del {p} %.
  each_probability: >-
    La incertidumbre expandida *U* es la incertidumbre típica multiplicada por el factor de
    cobertura *k*, que corresponde a la probabilidad de cobertura *p*.
  one_dof: Los grados efectivos de libertad son *ν*~eff~ = {dof}.
  each_dof: "*ν*~eff~ son los grados efectivos de libertad."
  evaluated: "La incertidumbre típica sigue el JCGM 100:2008 (GUM), y *k* {sources}."
  or: o
  k_student: procede de la distribución de Student con los grados efectivos de libertad
  k_normal: procede de la distribución normal
  k_series: procede de la distribución del estimador de las lecturas
  k_fixed: lo fija el laboratorio
  k_leup: procede de la ley de propagación de la incertidumbre expandida
  k_convolution: procede de la convolución de las distribuciones de entrada
  k_dominant: procede de la distribución de la contribución dominante
  k_monte_carlo: "procede del intervalo de cobertura del método de Monte Carlo (JCGM 101:2008)"
  rounded: "*U* se redondea a {digits}, y el valor a la misma posición."
  rounded_up: "*U* se redondea por exceso a {digits}, y el valor a la misma posición."
  one_digit: una cifra significativa
  two_digits: dos cifras significativas
  simulated: Un resultado por Monte Carlo tiene la media y la desviación típica de sus ensayos.
  uneven: >-
    Si el intervalo es asimétrico respecto al valor, se dan sus extremos, redondeados hacia fuera.
    *U* es entonces su lado más largo, y cada zona de seguridad sigue el lado que mira a su límite.
  # The decision rule
  rule: "Regla de decisión: {rule}"
  rule_for: "Para {points}: {rule}"
  rule_simple: >-
    Aceptación simple (ILAC G8:09/2019), sin zona de seguridad. Cumple: el valor está dentro de los
    límites de tolerancia. No cumple: está fuera.
  rule_guarded: >-
    Aceptación con zona de seguridad (ILAC G8:09/2019) {band}. Cumple: el valor está al menos *w*
    dentro de los límites de tolerancia. No cumple: en los demás casos.
  rule_non_binary: >-
    Declaración no binaria (ILAC G8:09/2019), con la zona de seguridad {band}. Cumple: el valor está
    al menos *w* dentro de los límites de tolerancia. Cumple condicionalmente: está dentro, pero
    menos. No cumple condicionalmente: está fuera hasta *w*. No cumple: está más afuera.
  before_rounding: Las decisiones se toman antes de redondear.
  # A curve
  curve: Curva de calibración
  curve_range: "{formula}, por mínimos cuadrados, para *x* de {range}."
  coefficient: Coeficiente
  coefficient_value: Valor
  standard_uncertainty: "Incertidumbre\ntípica"
  unit: Unidad
  correlation: "Correlación\ncon {name}"
  residual: residuo
  curve_plot: >-
    Los puntos y la curva, y debajo los residuos. La banda es la incertidumbre de la propia curva al
    {p} %.
  # Guard bands and detection
  band_rss: >-
    *w* = *L* − √(*L*² − *U*²), por la suma cuadrática (RSS), donde *L* es la semianchura de la
    tolerancia
  band_dobbert: >-
    *w* según el método de Dobbert, a partir de la relación entre tolerancia e incertidumbre
  band_false_accept: >-
    *w* que limita al {risk} % el riesgo global de falsa aceptación (JCGM 106:2012), para la
    población de objetos que supone el laboratorio
  threshold: "Umbral de\ndecisión"
  detection_limit: "Límite de\ndetección"
  detected: Detectado
  yes: sí
  no: no
  detection: >-
    El umbral de decisión y el límite de detección siguen la ISO 11929, con *α* = {alpha} % y *β* =
    {beta} %, y se redondean por exceso.
